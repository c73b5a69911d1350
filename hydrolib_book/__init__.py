"""What the book's notebooks call. The subpackages run them, build the site and set coursework."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
