from tests.formats.conftest import desk

__all__ = ["desk"]
