"""Large models, solved once and kept on a basis of modes and static vectors."""
