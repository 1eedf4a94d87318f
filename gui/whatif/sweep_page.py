"""What the two pages of the sweep window share: the plots, with a title above and a status line below."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QProgressBar, QPushButton, QWidget

from gui import theme
from gui.export.dialog import FigureDialog
from gui.export.figure_content import ReadyPictures
from gui.whatif.sweep_chart import ChartView
from gui.widgets import ElidedLabel, Throttle, describe, label, row, stack
from solvers.analysis.sweep import Cell
from solvers.runs.record import Record

_REFRESH_MS = 150  # the plots are made anew each time, and runs may end much more often


class SweepPage(QWidget):
    """A page adds its own controls, and the methods that are left open here."""

    def __init__(self) -> None:
        super().__init__()
        self._record: Record | None = None  # what is swept; it has no history
        self._picked: Cell | None = None
        self._hovered: Cell | None = None
        self._drawn: object = None
        self._throttle = Throttle(self, self.refresh, _REFRESH_MS)
        self.title, self.status = ElidedLabel("title"), ElidedLabel()
        self.mistake = label(role="error", wrap=True)
        self.go = describe(QPushButton("Start"), "Start or cancel the sweep")
        self.go.setMinimumWidth(96)
        self.export = QPushButton("Export…", autoDefault=False)
        describe(self.export, "Export the plots", "Save these plots as PNG, SVG or PDF")
        self.adopt = QPushButton(theme.icon("check"), "", autoDefault=False)
        self.progress = QProgressBar(format="%v of %m")
        self.progress.setMaximumWidth(160)
        self.view = ChartView()
        self.view.picked.connect(self._pick)
        self.view.hovered.connect(self._hover)
        self.go.clicked.connect(self._start_or_cancel)
        self.export.clicked.connect(self._export)
        self.adopt.clicked.connect(self._adopt)

    def refresh(self) -> None:
        raise NotImplementedError

    def _start_or_cancel(self) -> None:
        raise NotImplementedError

    def _adopt(self) -> None:
        raise NotImplementedError

    def _figure_title(self) -> str:
        raise NotImplementedError

    def _lay_out(
        self, beside_title: list[QWidget], controls: QLayout, notes: list[QWidget], buttons: list[QWidget]
    ) -> None:
        header = row(self.title, *beside_title)
        header.setStretchFactor(self.title, 1)
        footer = row(self.progress, self.status, *buttons, self.export, self.adopt)
        footer.setStretchFactor(self.status, 1)
        layout = stack(header, row(controls, self.go), *notes, self.mistake, self.view, footer)
        layout.setStretchFactor(self.view, 1)
        self.setLayout(layout)

    def _is_set_up_for(self, record: Record) -> bool:
        own = self._record
        return own is not None and (own.problem, own.settings) == (record.problem, record.settings)

    def _show_busy(self, busy: bool) -> None:
        self.go.setText("Cancel" if busy else "Start")
        self.progress.setVisible(busy)

    def _pick(self, cell: Cell | None) -> None:
        self._picked = cell
        self.refresh()

    def _hover(self, cell: Cell | None) -> None:
        self._hovered = cell
        self.refresh()

    def _export(self) -> None:
        if shown := self.view.chart:
            dialog = FigureDialog(self, ReadyPictures(self._figure_title(), [shown.curves, shown.costs]))
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.exported.connect(self.status.setText)
            dialog.open()
