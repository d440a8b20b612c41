"""Save small figures, and tell whether a saved one still shows the same thing.

Pixels differ between versions of matplotlib and of its fonts. So each file carries a
digest of what it plots, and that is compared.
"""

import io
import json

import numpy as np
from PIL import Image, PngImagePlugin

KEY = "cointsel digest"
WIDTH = 800  # pixels, at most
COLOURS = 64


def plotted(axes):
    """Yield the coordinates and values of everything drawn in a panel."""
    for line in axes.lines:
        yield from line.get_xydata().T
    for patch in axes.patches:
        yield from patch.get_patch_transform().transform(patch.get_path().vertices).T
    for collection in axes.collections:
        if collection.get_array() is not None:
            yield collection.get_array()
            continue
        yield from collection.get_offsets().T
        for path in collection.get_paths():
            yield from path.vertices.T
    for image in axes.images:
        yield image.get_array()


def moments(values):
    """Reduce an array to its length, its size and a sum that depends on its order."""
    values = np.ma.masked_invalid(np.ma.asarray(values, dtype=float)).compressed()
    weights = 2 + np.cos(np.arange(len(values)))
    return [len(values), float(np.abs(values).sum()), float(weights @ values)]


def digest(figure):
    """Describe a figure by its words, and by three numbers for each array in it."""
    texts, legends, words, numbers = [*figure.texts], [*figure.legends], [], []
    for axes in figure.axes:
        words += [axes.get_title(side) for side in ("left", "center", "right")]
        words += [axes.get_xlabel(), axes.get_ylabel()]
        texts += axes.texts
        if axes.get_legend():
            legends.append(axes.get_legend())
        if axes.get_label() != "<colorbar>":  # matplotlib's own drawing
            numbers += [moments(values) for values in plotted(axes)]
    for legend in legends:
        texts += legend.get_texts()
    return {"words": words + [text.get_text() for text in texts], "numbers": numbers}


def is_current(path, figure):
    """Tell whether the file shows what the figure does, up to rounding error."""
    if not path.exists():
        return False
    with Image.open(path) as image:
        old = json.loads(image.info.get(KEY, "{}"))
    new = digest(figure)
    if old.get("words") != new["words"] or len(old["numbers"]) != len(new["numbers"]):
        return False
    before, now = (np.reshape(each["numbers"], (-1, 3)) for each in (old, new))
    size = now[:, [1]]
    same_length = (before[:, 0] == now[:, 0]).all()
    return bool(same_length and (np.abs(before - now) <= 1e-6 * size + 1e-9).all())


def save(path, figure):
    """Write the figure with a small palette, and its digest inside."""
    notes = PngImagePlugin.PngInfo()
    notes.add_text(KEY, json.dumps(digest(figure)), zip=True)
    pixels = io.BytesIO()
    dpi = min(90, WIDTH / figure.get_figwidth())
    figure.savefig(pixels, format="png", dpi=dpi, bbox_inches="tight")
    image = Image.open(pixels).convert("RGB")
    image = image.quantize(
        COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE
    )
    path.parent.mkdir(exist_ok=True)
    image.save(path, pnginfo=notes, optimize=True)
