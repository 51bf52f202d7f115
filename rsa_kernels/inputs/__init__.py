"""Text, tables, units and matrices as users save them. Private."""
