"""``models`` and ``examples``."""

from pathlib import Path
from textwrap import fill

import click

from formulations.rules import parameters
from formulations.traffic.link_models import link_models_for
from formulations.traffic.penalties import penalties_for
from toolkit.api.instances import DOMAINS
from toolkit.auction.options import sets_for
from toolkit.cli.shared import PATH, Paths, message_flags, plugin_flag, tell
from toolkit.files.examples import copy_examples, list_examples
from toolkit.runtime.plugins import load


@click.command()
@plugin_flag
@message_flags
def models(plugins: Paths, quiet: bool) -> None:
    """List the models, methods, rules and uncertainty sets."""
    for kind in DOMAINS.values():
        rules, extensions = load(kind, plugins)
        tell(f"{kind.kind.capitalize()} models (--model), their methods (--method) and their flags")
        for model in kind.models_for(extensions).values():
            tell(f"  {model.name:<5} {model.summary}")
            for method in model.methods:
                tell(f"{'':8}{method.name:<20}{method.summary}")
                if flags := kind.own_flags(method):
                    tell(
                        fill(
                            " ".join(flags),
                            100,
                            initial_indent=28 * " ",
                            subsequent_indent=28 * " ",
                            break_on_hyphens=False,
                        )
                    )
        tell(f"\n{kind.kind.capitalize()} rules, with their stage and [optional] attributes")
        for name, rule in rules.items():
            tell(f"  {name:<18}{_summary(rule)}")
            names = [p.attribute if p.required else f"[{p.attribute}]" for p in parameters(rule)]
            tell(f"{'':20}{rule.stage}{': ' if names else ''}{' '.join(names)}")
        tell("")
    added = load(DOMAINS["traffic"], plugins)[1]
    tell(f"Link models (--link-model): {', '.join(link_models_for(added))}")
    tell(f"Arrival penalties: {', '.join(penalties_for(added))}\n")
    tell("Uncertainty sets (--robust-set)")
    for name, kind_of_set in sets_for(load(DOMAINS["auction"], plugins)[1]).items():
        tell(f"  {name:<18}{_summary(kind_of_set)}")


def _summary(rule: type) -> str:
    return (rule.__doc__ or "").strip().partition("\n")[0]


@click.command()
@click.argument("folder", type=PATH, required=False)
@click.option("--output", "--copy", type=PATH, metavar="DIR", help="The same as FOLDER.")
@message_flags
def examples(folder: Path | None, output: Path | None, quiet: bool) -> None:
    """List the example instances, or copy them into FOLDER."""
    if target := folder or output:
        copied = copy_examples(target)
        if not quiet:
            tell(f"Copied {len(copied)} examples to {target}")
        return
    for name, summary in list_examples().items():
        tell(f"{name:<28}{summary}")
    tell("\nCopy them out with: freightopt examples FOLDER")
