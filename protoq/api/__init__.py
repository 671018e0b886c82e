"""The classes of the public Python API. They wrap the layers below, which are free to change."""
