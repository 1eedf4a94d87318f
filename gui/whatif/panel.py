"""The inspector's page of questions about the current run."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPushButton, QScrollArea

from gui import theme
from gui.state.workspace import Workspace
from gui.whatif.branching import BranchSection
from gui.whatif.diagnosis import DiagnosisSection
from gui.widgets import Throttle, describe, holder, label, make_vertical_scroller, row, stack


class WhatIfPanel(QScrollArea):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        make_vertical_scroller(self, "What if")
        self._workspace = workspace
        self.title = label(role="title", wrap=True)
        self.title.setMinimumWidth(1)
        self.empty = label("Press Run. Then see here what holds a run back, and try other settings.", wrap=True)
        self.diagnosis, self.branch = DiagnosisSection(workspace), BranchSection(workspace)
        self.sweep = QPushButton(theme.icon("chart-bell-curve-cumulative"), "Sweep a setting…")
        describe(self.sweep, "Sweep", "Repeat this run over a range of one setting, or a grid of two")
        sections = stack()
        for heading, part in (
            ("DIAGNOSIS", self.diagnosis),
            ("SWEEP", holder(row(self.sweep, None))),
            ("BRANCH", self.branch),
        ):
            sections.addLayout(stack(label(heading, "heading"), part, margins=(0, 2, 0, 8)))
        self._sections = holder(sections)
        self.setWidget(holder(stack(self.title, self.empty, self._sections, None, margins=(0, 8, 4, 0))))
        self._throttle = Throttle(self, self.refresh)
        workspace.frame.connect(self._throttle.request)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        run = self._workspace.current
        self.title.setText(run.name if run else "Nothing has run yet")
        self.empty.setVisible(not run)
        self._sections.setVisible(bool(run))
        self.branch.refresh()
