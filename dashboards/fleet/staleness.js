// A page that is no longer being replaced must not pass for tonight's.
const banner = document.getElementById("stale");

function warnIfStale() {
  banner.hidden = (Date.now() - Date.parse(banner.dataset.since)) / 3.6e6 <= Number(banner.dataset.hours);
}

warnIfStale();
setInterval(warnIfStale, 6e5);
