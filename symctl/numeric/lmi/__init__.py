"""Linear matrix inequalities with exact data. A solver proposes, and exact arithmetic decides."""
