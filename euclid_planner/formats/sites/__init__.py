"""Site files: our own keys, and those of Nav2, Open-RMF and LIF. docs/site_files.md has more."""

from .site_file import holds_a_site, is_site, load_site

__all__ = ["holds_a_site", "is_site", "load_site"]
