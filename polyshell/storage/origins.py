"""The mark on values that other code may have computed, since they came from a file or a pickle.

The mark stands among a value's rules, so it passes on to everything that is computed from the value.
The cache offers a marked entry only to an object that has the same mark.
"""

ORIGIN_PREFIX = "origin:"
"""Starts a mark. The checksum of the file follows."""

UNKNOWN_ORIGIN = "unknown"
"""Stands in place of a checksum where there is none. What has this mark is never cached."""
