"""The kinds of problem that users state, and the one Program they are all lowered to."""
