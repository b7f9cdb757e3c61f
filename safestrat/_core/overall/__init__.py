"""The overall risk difference or ratio, without weights."""
