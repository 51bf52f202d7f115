"""Floors lie in x and y here. In a model with another axis upward, that axis changes places with z."""


def upright_axes(vertical: int) -> list[int]:
    """The model's axes, from 0, that stand for x, y and z."""
    axes = [0, 1, 2]
    axes[vertical], axes[2] = 2, vertical
    return axes


def upright(axis: str, vertical: str | None) -> str:
    """Our name for one of the model's axes, and equally the model's name for one of ours."""
    return "xyz"[upright_axes("xyz".index(vertical or "z"))["xyz".index(axis)]]
