"""One folder for each kind of case, and the registry that names them."""
