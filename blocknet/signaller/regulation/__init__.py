"""Keeping trains from barring each other's way for good. docs/regulation.md has the argument.

| module    | job                                                                  |
|-----------|----------------------------------------------------------------------|
| pieces    | the track as a set of bits: what a train takes up, and what it needs |
| areas     | where trains could bar each other, and which post regulates there    |
| stands    | where a train can stand, and how it can advance from there           |
| search    | whether the trains can all get away from where they stand            |
| tracking  | the trains as the regulator knows them                               |
| regulator | a ruling on each                                                     |
| reports   | what a post says of its own trains                                   |
| rulings   | reading them at a post                                               |
| duty      | a post's part in all this, whoever works it                          |
"""
