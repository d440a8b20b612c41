"""Write the API page from the signatures and the docstrings."""

import inspect
import re
import textwrap
from collections import defaultdict

from statsmodels.tools.docstring import NumpyDocString

import cointsel

MODULES = (cointsel, cointsel.datasets, cointsel.simulation)


def public_objects():
    """Map each public name, as a user writes it after ``cointsel.``, to its object."""
    return {
        f"{module.__name__}.{name}".removeprefix("cointsel."): getattr(module, name)
        for module in MODULES
        for name in module.__all__
        if callable(getattr(module, name))
    }


def section_of(name, public):
    """Name the part of the page where an object belongs."""
    if "." in name:
        return name.split(".")[0].capitalize()
    if inspect.isfunction(public):
        return "Functions"
    return "Models" if hasattr(public, "from_formula") else "Results"


def markdown(lines):
    """Turn the reStructuredText of a docstring into Markdown."""
    text = "\n".join(lines).strip()
    text = re.sub(r":math:`([^`]*)`", r"$`\1`$", text)
    text = re.sub(r":\w+:`(?:~[\w.]*\.)?([^`]*)`", r"`\1`", text)
    text = re.sub(r"``(.+?)``", r"`\1`", text, flags=re.DOTALL)
    text = re.sub(
        r"\.\. math::\s*?((?:\n*[ ]+.+)+)",
        lambda found: f"```math\n{textwrap.dedent(found[1]).strip()}\n```",
        text,
    )
    text = re.sub(
        r"\.\. (warning|note)::\s*", lambda found: f"{found[1].title()}: ", text
    )
    return re.sub(r"::$", ":", text, flags=re.MULTILINE)


def signature(name, function):
    """Write a call with its defaults, and without annotations."""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    return f"{name}{inspect.Signature(parameters)}"


def entries(fields):
    """Write a docstring's parameters or attributes as a list."""
    items = []
    for field in fields:
        names = f"`{field.name}`".replace("\\", "").replace(", ", "`, `")
        kind = markdown([field.type])
        if field.name and kind:
            head = f"{names} ({kind})"
        else:
            head = names if field.name else kind
        text = f"{head}: {markdown(field.desc)}" if field.desc else head
        items.append("- " + textwrap.indent(text, "  ").lstrip())
    return "\n".join(items)


def describe(documented, call=None):
    """Return the paragraphs on one function, class or method."""
    doc = NumpyDocString(inspect.getdoc(documented))
    blocks = []
    if call:
        lines = textwrap.wrap(
            call, 88, subsequent_indent="    ", break_on_hyphens=False
        )
        blocks.append("\n".join(["```", *lines, "```"]))
    blocks += [markdown(doc["Summary"]), markdown(doc["Extended Summary"])]
    blocks.append(entries(doc["Parameters"]))
    for title in ("Returns", "Attributes"):
        if doc[title]:
            blocks += [f"{title}:", entries(doc[title])]
    blocks.append(markdown(doc["Notes"]))
    return [block for block in blocks if block]


def own_members(cls):
    """Map our own methods and properties of a class to their definitions."""
    members = {
        name: member
        for owner in reversed(cls.__mro__)
        if owner.__module__.startswith("cointsel")
        for name, member in vars(owner).items()
        if not name.startswith("_") and hasattr(member, "__get__")
    }
    # A named tuple's fields stand in its signature.
    fields = getattr(cls, "_fields", ())
    return {
        name: members[name]
        for name in sorted(members)
        if name not in fields and not only_refuses(members[name])
    }


def only_refuses(member):
    """Tell whether a method only replaces one of statsmodels' by an error."""
    return (inspect.getdoc(member) or "").startswith("Refuse")


def describe_members(title, cls, seen):
    """Return a table of a class's members, then the methods that document arguments.

    ``seen`` maps each definition to the first class that has it; later ones link there.
    """
    rows, details, shared = [], [], defaultdict(list)
    for name, definition in own_members(cls).items():
        first = seen.setdefault(definition, title)
        if first != title:
            shared[first].append(f"`{name}`")
            continue
        member = getattr(cls, name)
        doc = NumpyDocString(inspect.getdoc(member) or "")
        summary = " ".join(markdown(doc["Summary"]).split()).replace("|", r"\|")
        if not (inspect.isfunction(member) or inspect.ismethod(member)):
            label = f"`{name}`"
        elif not doc["Parameters"]:
            label = f"`{signature(name, member)}`"
        else:
            label = f"[`{name}(...)`](#{anchor(title + name)})"
            details += [
                f"#### {title}.{name}",
                *describe(member, signature(name, member)),
            ]
        rows.append(f"| {label} | {summary} |")

    blocks = []
    if rows:
        blocks.append("\n".join(["| Member | Summary |", "|---|---|", *rows]))
    if shared:
        lines = [
            f"- As in [{first}](#{anchor(first)}): {', '.join(names)}."
            for first, names in shared.items()
        ]
        blocks.append("\n".join(lines))
    return blocks + details


def anchor(heading):
    """Return the fragment by which a git host links to a heading."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def write(root):
    """Return the index of the public names, and an entry for each."""
    titles = ("Models", "Functions", "Results", "Simulation", "Datasets")
    sections = {title: {} for title in titles}
    objects = public_objects()
    # The main model and its results lead, since the others share their members.
    for name in sorted(objects, key=lambda name: not name.startswith("PartialVECM")):
        sections[section_of(name, objects[name])][name] = objects[name]

    index, blocks, seen = [], [], {}
    for title, members in sections.items():
        links = ", ".join(f"[{name}](#{anchor(name)})" for name in members)
        index.append(f"- **{title}:** {links}")
        blocks.append(f"## {title}")
        for name, public in members.items():
            if not name.endswith(public.__name__):
                target = f"[{public.__name__}](#{anchor(public.__name__)})"
                blocks += [f"### {name}", f"Another name for {target}."]
                continue
            made_for_the_user = name != "Order" and (
                title == "Results" or name.endswith("Results")
            )
            call = None if made_for_the_user else signature(name, public)
            blocks += [f"### {name}", *describe(public, call)]
            if inspect.isclass(public):
                blocks += describe_members(name, public, seen)
    return "\n\n".join(["\n".join(index), *blocks]) + "\n"
