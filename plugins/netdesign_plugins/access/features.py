"""What the bundled access plugins understand."""

from netdesign.sdk import Feature

UNDERSTOOD = frozenset(Feature)
"""They see a scenario only as an `AccessProblem`, which the backbone's features leave as it is.

A feature that changes that problem must be taken out here until they know it. A test watches the problem's fields.
"""
