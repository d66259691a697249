"""A folder a kind of device, and a module a format. `registry` lists them."""
