"""From a study file to datasets: grids, blocks, their store, and collection. Private."""
