"""The hint line: the automatic signaller's next move, its reason, and the keys for it."""

from blocknet.signaller import next_move
from blocknet.ui.post.command_keys import keys_for
from blocknet.ui.post.view import PostView


def hint(view: PostView) -> str:
    seat = view.seat
    post = seat.post
    if not seat.connected:
        return ""
    if post.auto:
        return "The automatic signaller is working this post. To take it, open the menu. [Esc]"
    if seat.jobs:
        return f"The crank is turning: {seat.jobs[0]}."
    move = next_move(post, seat.now_ms)
    if move.line:
        keys = keys_for(view, post.parse(move.line)) or ("n",)
        return f"{move.reason} [{' '.join(keys)}]"
    posts = [other.post for other in view.seats.values()]
    is_quiet = not any(other.trains_in_sight() or other.territory.booked for other in posts)
    if is_quiet and view.can_put_on_trains:
        return "Put a train on the line. [t]"
    elsewhere = (f" Train {n} is near {p.name}." for p in posts for n in p.territory.trains)
    return move.reason + ("" if post.trains_in_sight() else next(elsewhere, ""))
