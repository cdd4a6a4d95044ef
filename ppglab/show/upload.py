"""Choose a recording of your own in a notebook, and see its analysis."""

from base64 import b64encode
from collections.abc import Iterable
from html import escape
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import ipywidgets as widgets

from ppglab.analysis import Findings, analyze_recording
from ppglab.io import TIME_UNITS, read, recordings_in
from ppglab.pulse.analysis import Analysis
from ppglab.recording import Recording
from ppglab.show._controls import row
from ppglab.show.report import best_start, plot_report
from ppglab.show.sliders import Choice, Slider, _Panel, _shown
from ppglab.show.style import RED

_MOST_LINKED_PULSES = 20_000  # the link holds the whole table, at about 300 bytes a pulse
_AUTOMATIC = ("automatic", None)
_WIDE_LABEL = {"style": {"description_width": "initial"}}
_UPLOAD_LIMIT = (
    "Jupyter drops an upload of over 10 MB without a word, unless it was set up for more. If "
    "nothing happens, drag the file into the file browser on the left and type its name below."
)


class RecordingChooser(_Panel):
    """Upload a file or type its path; pick the channel, kind, rate and polarity; get the report.

    Whatever goes wrong with a file is shown as a sentence.

    Parameters
    ----------
    example : str or path
        The file to show until another is chosen.

    Attributes
    ----------
    recording : Recording or None
    findings : Findings or None
        Of the file and settings now chosen; None while those give an error.
    analysis : Analysis or None
        Of its pulse wave, if it has one.
    """

    def __init__(self, example: str | PathLike[str]) -> None:
        self.recording: Recording | None = None
        self.findings: Findings | None = None
        self._said = ""
        self._example = self._file = Path(example)
        self._uploads = TemporaryDirectory(prefix="ppglab-")
        self._read_with: object = None
        self._analysed_with: object = None
        self._busy = False
        self._upload_row = row()
        self._renew_upload()
        self._path = _text("or type a path", "and press Enter; empty for the example")
        self._settings = {
            "fs": _text("Rate (Hz)", "from the file"),
            "time_unit": _choice("Unit of time", TIME_UNITS),
            "decimal": _choice("Decimal mark", ".,"),
            "time": _text("Time column", 'automatic; "none" to ignore the times'),
            "part": _text("Sheet or variable", "automatic"),
        }
        self._message = widgets.HTML()
        controls: dict[str, Slider | Choice] = {
            "channel": Choice("Channel", [_AUTOMATIC]),
            "kind": Choice("Kind", [_AUTOMATIC, ("pulse wave", "ppg"), ("ECG", "ecg")]),
            "polarity": Choice("Polarity", ["auto", "upright", "inverted"]),
            "start": Slider("Close-up from", 0, 1, 0, step=0.1, unit="s"),
        }
        super().__init__(self._your_recording, controls, "")

        self._path.observe(self._typed, names="value")
        for setting in self._settings.values():
            setting.observe(self.redraw, names="value")
        rate, *rare = self._settings.values()
        channel, kind, polarity, start = self.controls.values()
        self.box.children = [
            self._upload_row,
            row(self._path, channel, kind, rate, polarity, start),
            widgets.Accordion([row(*rare)], titles=["If a message asks for more"]),
            self._message,
            self.image,
            self.caption,
        ]
        self.box.layout.align_items = "stretch"
        _shown[:] = [other for other in _shown if other.name != self.name] + [self]

    @property
    def analysis(self) -> Analysis | None:
        """The analysis of the chosen file's pulse wave, if it has one."""
        return self.findings.ppg if self.findings else None

    def redraw(self, _event: object = None) -> None:
        """Bring the analysis, the message and the picture up to date with the controls."""
        if self._busy:
            return
        self._busy = True  # the steps below move controls, which would call this again
        try:
            self._analyse(self._read())
        except (ValueError, OSError) as error:
            self._fail(str(error))
        else:
            super().redraw()
        finally:
            self._busy = False

    def _your_recording(self, start: float, **_others: object) -> None:
        """The chosen recording, its heart rate, six seconds close up, and its beats' shape."""
        if self.findings:
            plot_report(self.findings, start, title=self._file.name)

    def _words(self) -> str:
        return self._said

    def _read(self) -> Recording:
        chosen = {name: setting.value.strip() or None for name, setting in self._settings.items()}
        if self.recording and self._read_with == chosen:
            return self.recording
        self.recording = self._analysed_with = None
        self._message.value = f"Reading {escape(self._file.name)} ..."
        options = dict(chosen)
        part, time, fs = (options.pop(name) for name in ("part", "time", "fs"))
        try:
            fs = fs and float(fs.lower().removesuffix("hz").replace(",", "."))
        except ValueError:
            raise ValueError(f"The rate is a number of hertz, such as 125, not {fs!r}.") from None
        time = False if time and time.strip('"').casefold() == "none" else time or True
        self.recording = read(self._file, fs, time=time, sheet=part, variable=part, **options)
        self._read_with = chosen
        channel = self.controls["channel"]
        kept = channel.value if channel.value in list(self.recording) else None
        channel.options = [_AUTOMATIC, *((name, name) for name in self.recording)]
        channel.label = kept or _AUTOMATIC[0]  # a value of None would select nothing
        return self.recording

    def _analyse(self, recording: Recording) -> None:
        channel, kind, polarity, start = self.controls.values()
        chosen = {"channel": channel.value, "kind": kind.value, "polarity": polarity.value}
        if self._analysed_with == chosen:
            return
        self.findings = findings = analyze_recording(recording, **chosen)
        self._analysed_with = chosen
        start.max = max(findings.main.signal.duration - 2, 0)
        start.value = best_start(findings)
        results = [self._file.name, *repr(findings).splitlines()]
        remarks = [*findings.notes, *findings.warnings]
        self._said = "\n".join(results + remarks)
        lines = [f"<b>{escape(line)}</b>" for line in results] + list(map(escape, remarks))
        self._message.value = _paragraph("<br>".join([*lines, _download_link(findings)]))

    def _fail(self, sentence: str) -> None:
        self.findings = self._analysed_with = None
        self._said, self.image.value = sentence, b""
        self.image.wait(0)  # which clears the saved picture too
        self._message.value = _paragraph(f'<b style="color:{RED}">{escape(sentence)}</b>')

    def _open(self, file: Path) -> None:
        """Start afresh: a rate that suited the last file would misread this one."""
        self._busy = True
        self._file, self.recording = file, None
        self.controls["channel"].options = [_AUTOMATIC]
        self.controls["kind"].index = 0
        self.controls["polarity"].value = "auto"
        for setting in self._settings.values():
            setting.value = ""
        self._busy = False
        self.redraw()

    def _renew_upload(self) -> None:
        """A button whose upload Jupyter dropped waits for ever, so only a new one will work."""
        self._upload = widgets.FileUpload(multiple=True, description="Upload")
        self._upload.observe(self._uploaded, names="value")
        self._upload_row.children = self._upload, widgets.HTML(f"<small>{_UPLOAD_LIMIT}</small>")

    def _typed(self, _change: object) -> None:
        if not self._busy:
            self._renew_upload()
            typed = self._path.value.strip().strip("\"'")  # Windows copies a path in quotes
            self._open(Path(typed) if typed else self._example)

    def _uploaded(self, _change: object) -> None:
        if not self._upload.value:
            return None
        folder, files = Path(self._uploads.name), []
        try:
            for earlier in folder.iterdir():  # an earlier sidecar would describe this file wrongly
                earlier.unlink()
            for upload in self._upload.value:
                files.append(folder / Path(upload["name"].replace("\\", "/")).name)
                files[-1].write_bytes(upload["content"])
        except (ValueError, OSError) as error:
            return self._fail(f"The upload could not be stored: {error}")
        recordings = files if len(files) < 2 else recordings_in(folder)
        if len(recordings) != 1:
            return self._fail("Upload one recording: a file, with its .hea or .json if it has one.")
        self._busy = True
        self._path.value = ""
        return self._open(recordings[0])


def _download_link(findings: Findings) -> str:
    if len(findings.main.table) > _MOST_LINKED_PULSES:
        return "The table is too long for a link: save it with the next cell, or ppglab analyze."
    address = "data:text/csv;base64," + b64encode(findings.to_csv()).decode()
    style = "text-decoration:underline;font-weight:bold"
    return f'<a download="pulses.csv" href="{address}" style="{style}">Download the table</a>'


def _paragraph(html: str) -> str:
    return f'<div style="line-height:1.5;max-width:900px">{html}</div>'


def _text(label: str, hint: str) -> Any:
    layout = {"width": "400px", "max_width": "100%", "margin": "2px 20px 2px 2px"}
    return widgets.Text(
        description=label, placeholder=hint, continuous_update=False, layout=layout, **_WIDE_LABEL
    )


def _choice(label: str, options: Iterable[str]) -> Any:
    return Choice(label, {"automatic": ""} | {option: option for option in options})._widget()
