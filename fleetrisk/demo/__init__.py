"""A simulated fleet, in a folder that holds nothing else."""

from pathlib import Path

from fleetrisk.demo.fleet import AS_OF, EARLIER_RUNS, simulated_files
from fleetrisk.errors import FleetRiskError
from fleetrisk.store.folder import StoreFolder

__all__ = ["AS_OF", "EARLIER_RUNS", "prepare"]


def prepare(folder: StoreFolder) -> Path:
    """Write the input files and give their folder. Nothing of the user's is ever overwritten."""
    inputs = folder.path / "inputs"
    files = {inputs / name: text.encode() for name, text in simulated_files().items()}
    if folder.exists():
        is_untouched = (
            folder.about().get("simulated")
            and folder.head()["batch"] <= 1
            and all(files.get(path) == path.read_bytes() for path in inputs.glob("[!.]*.*"))
        )
    else:
        is_untouched = not folder.path.exists() or (
            folder.path.is_dir() and not any(folder.path.iterdir())
        )
    if not is_untouched:
        raise FleetRiskError(
            f"{folder.path} holds something other than the demo as this version makes it, so it was"
            " left alone. Move it away, or name a new folder with --store."
        )
    folder.create(simulated=True)
    inputs.mkdir(exist_ok=True)
    for path, content in files.items():
        path.write_bytes(content)
    return inputs
