"""Figures as the bytes of image files. Matplotlib cannot draw in threads, so processes do."""

import io
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor

from .._figures.style import Plot

DOTS_PER_INCH = 130
# A cluster's login node has many cores, but other users share them.
MOST_WORKERS = 4

# The workers inherit these by forking, so no table is copied.
_plots: dict[str, Plot] = {}


def _render(name: str, formats: set[str]) -> dict[str, bytes]:
    figure = _plots[name].draw()
    images = {}
    for kind in formats:
        image = io.BytesIO()
        metadata = {"Software": None} if kind == "png" else None
        figure.savefig(image, format=kind, dpi=DOTS_PER_INCH, metadata=metadata)
        images[kind] = image.getvalue()
    return images


def render(plots: dict[str, Plot], formats: set[str]) -> dict[str, dict[str, bytes]]:
    """Returns the images by figure name, and then by format."""
    _plots.update(plots)
    workers = min(MOST_WORKERS, len(os.sched_getaffinity(0)))
    with ProcessPoolExecutor(workers, multiprocessing.get_context("fork")) as pool:
        return dict(zip(plots, pool.map(_render, plots, [formats] * len(plots)), strict=True))
