"""The bundled plugins. They use `netdesign.sdk` alone, and are private: name them, do not import them."""
