import gc

# As the command does: the libraries' million objects would otherwise be searched for garbage again and again.
gc.set_threshold(200_000)
