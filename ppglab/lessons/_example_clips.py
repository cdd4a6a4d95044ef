"""The clips of PPG-BP, or of its stand-in, that lessons 08 and 11 show."""

from ppglab.datasets.ppg_bp import Clips


def example_clips(clips: Clips) -> tuple[list[int], list[int]]:
    """Return the rows of three young people with a plain notch, and of three old ones with none."""
    simulated = (13, 109, 147), (193, 50, 48)
    young, old = simulated if clips.origin.simulated else ((417, 414, 419), (114, 151, 259))
    firsts = clips.table.query("clip == 1").reset_index().set_index("person")["index"]
    return firsts[list(young)].tolist(), firsts[list(old)].tolist()
