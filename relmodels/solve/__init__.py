"""From a declaration to numbers and closed forms, by way of one kernel and one elimination."""
