"""A plain, slow second implementation of the deterministic approaches. It imports nothing of the product.

Each kind is a function from a study's settings (plain SI numbers) to arrays shaped as the product's variables.
"""
