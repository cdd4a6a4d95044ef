from .exercise import Checks as Checks, Exercise as Exercise
from .people import plot_accuracies as plot_accuracies, plot_shapes as plot_shapes
from .points import plot_fiducials as plot_fiducials
from .pulses import (
    plot_profiles as plot_profiles,
    plot_pulses as plot_pulses,
    plot_quality as plot_quality,
    shade_rejected as shade_rejected,
)
from .report import best_start as best_start, plot_report as plot_report, report_png as report_png
from .signals import plot_signal as plot_signal, preview as preview
from .sliders import Choice as Choice, Slider as Slider, Steps as Steps, explore as explore
from .style import (
    BLUE as BLUE,
    GREEN as GREEN,
    GREY as GREY,
    ORANGE as ORANGE,
    PURPLE as PURPLE,
    RED as RED,
    SKY as SKY,
    figure as figure,
    plain as plain,
)
from .upload import RecordingChooser as RecordingChooser
from .viewer import view as view
