"""The instruments together: bells, block box and lever frame, as large as there is room for."""

from typing import Final

from blocknet.ui.drawing.canvas import Canvas
from blocknet.ui.post.bells import BELL_HEIGHT, BELL_WIDTH, draw_bells_above, draw_bells_beside
from blocknet.ui.post.box import CRANK_WIDTH, BlockBox
from blocknet.ui.post.frame import LeverFrame
from blocknet.ui.post.view import BELLS, BOX, FRAME, PostView

# Rows of a window, of a lever, and between box and frame; the largest first.
SCALES: Final = (
    (5, 7, 1), (4, 5, 1), (3, 5, 1), (3, 4, 1), (2, 4, 1), (2, 3, 1),
    (2, 3, 0), (1, 3, 0), (1, 2, 0), (1, 1, 0),
)  # fmt: skip
_WIDEST_BELL: Final = 24


class Instruments:
    def __init__(self, view: PostView, width: int, scale: tuple[int, int, int]) -> None:
        self.view, self.width = view, width
        window_rows, lever_rows, gap = scale
        post = view.seat.post
        order = list(post.layout.posts)
        # Where a ring closes, the last post of the list is the one before the first.
        joints = ({rear.post, onward.post} for rear, onward in post.network.closings)
        closing = {peer for joint in joints if post.name in joint for peer in joint}
        self.left = [
            peer
            for peer in post.bells
            if (order.index(peer) < order.index(post.name)) != (peer in closing)
        ]
        self.right = [peer for peer in post.bells if peer not in self.left]
        self.box = BlockBox(view, width - 2 * BELL_WIDTH, window_rows)
        stacked = BELL_HEIGHT * max(len(self.left), len(self.right))
        cramped = self.box.part_row.room or self.box.part_row.name_rows > 2
        self.bells_above = bool(cramped) or stacked > self.box.height
        if self.bells_above:
            self.box = BlockBox(view, width, window_rows)
        self.frame = LeverFrame(view, width, lever_rows)
        self.box_y = self.bells_above * (1 + gap)
        self.frame_y = self.box_y + self.box.height + gap
        self.height = self.frame_y + self.frame.height

    def draw(self, height: int) -> Canvas:
        """If it is too tall even so, rows go from the top as far as the row that matters."""
        canvas, width = Canvas(self.width, height), self.width
        above = {BELLS: 0, BOX: self.box_y, FRAME: self.height}[
            next(iter(self.view.paged), self.view.row)
        ]
        top = -min(max(0, self.height - height), above)
        x = (width - self.box.width) // 2
        canvas.paste(self.box.draw(), x, top + self.box_y)
        if self.bells_above:
            canvas.paste(draw_bells_above(self.view, width), 0, top)
        else:
            side = min(x, _WIDEST_BELL)
            for peers, at in ((self.left, x - side), (self.right, x + self.box.width)):
                canvas.paste(draw_bells_beside(self.view, peers, side, self.box.height), at, top)
        under_case = max(0, (width - CRANK_WIDTH - self.frame.width) // 2)
        canvas.paste(self.frame.draw(), under_case, top + self.frame_y)
        return canvas
