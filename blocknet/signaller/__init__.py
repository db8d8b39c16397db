"""The automatic signaller. It works any post from its locking, with a person's commands.

| module      | job                                                              |
|-------------|------------------------------------------------------------------|
| regress     | from a goal back through the refusals to the moves that reach it |
| assumptions | what such a plan takes as done, on a box at rest                 |
| routes      | the routes from each signal                                      |
| survey      | what each post has to do for them, and what its fields are for   |
| itineraries | journeys that take every route, for `check`                      |
| memo        | the little that cannot be read off the apparatus                 |
| memo_calls  | the same for the telephone                                       |
| outlook     | what can be seen from the post, and the moves thought of so far  |
| preference  | which routes suit a train                                        |
| regulation/ | keeping trains from barring each other's way                     |
| choosing    | which route a train is to take                                   |
| precedence  | which of two routes that several posts set goes first            |
| restoring   | putting back signals, handles, barriers and trap points          |
| routing     | setting routes, giving permits, and clearing the signals         |
| far_points  | points that one post sets and another bolts                      |
| permission  | taking turns on a single line                                    |
| releases    | route locks that another post frees                              |
| shunts      | booked shunts, and shunting signals                              |
| strokes     | blocking behind a train, returning permits, finishing a stroke   |
| occupation  | track occupation fields                                          |
| troubles    | what is amiss, for the hint                                      |
| bells       | announcing, acknowledging, requesting and prodding               |
| calls       | the telephone                                                    |
| automatic   | which of all these comes next, and when                          |
"""

from blocknet.signaller.automatic import Signaller, next_move
from blocknet.signaller.outlook import Move

__all__ = ["Move", "Signaller", "next_move"]
