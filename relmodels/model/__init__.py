"""What a system is: states, transitions, measures, expressions and their validation."""
