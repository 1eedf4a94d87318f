"""The gallery of examples."""

from PySide6.QtCore import QMargins, QModelIndex, QPersistentModelIndex, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFrame,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from gui import theme
from gui.panels.example_pictures import SIZE, example_picture
from gui.widgets import describe, row, stack
from solvers.examples import EXAMPLES, Example

_NAME, _TOPIC = Qt.ItemDataRole.UserRole, Qt.ItemDataRole.UserRole + 1
_MARGIN, _PADDING = 4, 9  # around a card, and inside it
_WIDTH = SIZE[0] + 2 * (_MARGIN + _PADDING)
_HEADING_HEIGHT, _TOPICS_WIDTH = 36, 170
_COLUMNS = 4


def _topics() -> dict[str, list[Example]]:
    topics: dict[str, list[Example]] = {}
    for example in EXAMPLES.values():
        topics.setdefault(example.group, []).append(example)
    return topics


def _fonts(base: QFont) -> tuple[QFont, QFont]:
    """For a card's title, and for the rest."""
    title, text = QFont(base), QFont(base)
    title.setPixelSize(13)
    title.setBold(True)
    text.setPixelSize(12)
    return title, text


class _Cards(QStyledItemDelegate):
    """An item with no name is a topic's heading, and takes a row to itself."""

    def __init__(self, view: QListWidget) -> None:
        super().__init__(view)
        self._view = view
        title, text = map(QFontMetrics, _fonts(view.font()))
        wrapped = QRect(0, 0, SIZE[0], 0), Qt.TextFlag.TextWordWrap
        self._heights = {  # a topic's cards are as tall as the one with the most text
            topic: max(
                title.boundingRect(*wrapped, each.title).height() + text.boundingRect(*wrapped, each.watch).height()
                for each in examples
            )
            for topic, examples in _topics().items()
        }

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        if not index.data(_NAME):
            return QSize(max(self._view.width() - 24, _WIDTH), _HEADING_HEIGHT)
        return QSize(_WIDTH, SIZE[1] + self._heights[index.data(_TOPIC)] + 2 * (_MARGIN + _PADDING) + 10)

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        painter.save()
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        if name := index.data(_NAME):
            self._paint_card(painter, option, EXAMPLES[name])
        else:
            font = _fonts(option.font)[0]
            font.setPixelSize(16)
            painter.setFont(font)
            painter.setPen(QColor(theme.colours().text))
            painter.drawText(option.rect.adjusted(_MARGIN + 1, 0, 0, -3), Qt.AlignmentFlag.AlignBottom, index.data())
        painter.restore()

    def _paint_card(self, painter: QPainter, option: QStyleOptionViewItem, example: Example) -> None:
        colours, edge = theme.colours(), _MARGIN + 0.5
        highlighted = option.state & (QStyle.StateFlag.State_MouseOver | QStyle.StateFlag.State_Selected)
        painter.setPen(QColor(colours.accent if highlighted else colours.border))
        painter.setBrush(QColor(colours.surface))
        painter.drawRoundedRect(QRectF(option.rect).adjusted(edge, edge, -edge, -edge), 7, 7)
        inside = option.rect.marginsRemoved(QMargins() + _MARGIN + _PADDING)
        painter.drawPixmap(QRect(inside.topLeft(), QSize(*SIZE)), example_picture(example.name, colours))
        inside.setTop(inside.top() + SIZE[1] + 6)
        title_font, text_font = _fonts(option.font)
        painter.setFont(title_font)
        painter.setPen(QColor(colours.text))
        title = painter.drawText(inside, Qt.TextFlag.TextWordWrap, example.title)
        painter.setFont(text_font)
        painter.setPen(QColor(colours.muted))
        painter.drawText(inside.adjusted(0, title.height() + 4, 0, 0), Qt.TextFlag.TextWordWrap, example.watch)


class Gallery(QDialog):
    chosen = Signal(str)  # an example's name
    random_wanted = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Examples")
        self.search = QLineEdit(placeholderText="Search, for instance for a method", clearButtonEnabled=True)
        describe(self.search, "Search the examples")
        self.search.textChanged.connect(self._filter)
        self.cards = QListWidget()
        self.cards.setAccessibleName("Examples")
        self.cards.setWrapping(True)
        self.cards.setMouseTracking(True)
        self.cards.setFlow(QListWidget.Flow.LeftToRight)
        self.cards.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.cards.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.cards.setFrameShape(QFrame.Shape.NoFrame)
        self.cards.viewport().setAutoFillBackground(False)
        self.cards.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.cards.verticalScrollBar().setSingleStep(24)
        self.cards.setItemDelegate(_Cards(self.cards))
        self.topics = QListWidget()
        self.topics.setProperty("role", "plain")
        self.topics.setFixedWidth(_TOPICS_WIDTH)
        self.topics.setSpacing(2)
        describe(self.topics, "Topics", "Go to a topic")
        self._items: list[tuple[QListWidgetItem, list[QListWidgetItem]]] = []  # each topic's heading and cards
        for topic, examples in _topics().items():
            self.topics.addItem(topic)
            heading = QListWidgetItem(topic, self.cards)
            heading.setFlags(Qt.ItemFlag.NoItemFlags)
            self._items.append((heading, [QListWidgetItem(example.title, self.cards) for example in examples]))
            for item, example in zip(self._items[-1][1], examples, strict=True):
                item.setData(_NAME, example.name)
                item.setData(_TOPIC, topic)
                item.setData(Qt.ItemDataRole.AccessibleDescriptionRole, example.watch)
        self.topics.currentRowChanged.connect(self._go_to_topic)
        self.topics.clicked.connect(lambda index: self._go_to_topic(index.row()))
        self.cards.itemClicked.connect(self._choose)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Open | QDialogButtonBox.StandardButton.Cancel)
        self.random = buttons.addButton("&Random problem…", QDialogButtonBox.ButtonRole.ResetRole)
        describe(self.random, "Random problem", "Make a problem of a chosen kind, size and conditioning")
        self.random.clicked.connect(self.reject)
        self.random.clicked.connect(self.random_wanted)
        buttons.accepted.connect(self._choose)
        buttons.rejected.connect(self.reject)
        self.setLayout(stack(self.search, row(self.topics, self.cards), buttons, margins=(12, 12, 12, 12)))
        wanted = QSize(_COLUMNS * _WIDTH + _TOPICS_WIDTH + 56, 760)
        self.resize(wanted.boundedTo(parent.screen().availableSize() * 0.92).expandedTo(QSize(700, 480)))
        self._filter("")

    def _filter(self, text: str) -> None:
        for number, (heading, items) in enumerate(self._items):
            for item in items:
                example = EXAMPLES[item.data(_NAME)]
                about = " ".join(
                    [example.name, example.group, example.title, example.watch, *(run.method for run in example.runs)]
                ).lower()
                item.setHidden(not all(word in about for word in text.lower().split()))
            heading.setHidden(all(item.isHidden() for item in items))
            self.topics.item(number).setHidden(heading.isHidden())
        matching = [at for at, (heading, _) in enumerate(self._items) if not heading.isHidden()]
        if matching:
            self._go_to_topic(matching[0])

    def _go_to_topic(self, number: int) -> None:
        if number >= 0:
            heading, items = self._items[number]
            self.cards.setCurrentItem(next((item for item in items if not item.isHidden()), items[0]))
            self.cards.scrollToItem(heading, QListWidget.ScrollHint.PositionAtTop)

    def _choose(self, clicked: QListWidgetItem | None = None) -> None:
        item = clicked or self.cards.currentItem()
        if item and item.data(_NAME) and not item.isHidden():
            self.accept()
            self.chosen.emit(item.data(_NAME))
