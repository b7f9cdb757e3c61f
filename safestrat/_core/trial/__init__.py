"""A running trial: blocks that keep pace with enrolment, and the evidence after each time."""
