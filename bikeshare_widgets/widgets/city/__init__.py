"""Your own city: from an operator's files, through what happened, to what to charge.

Its `state` holds one `scene`, as the studio's does. `tasks` says which work that scene still needs,
and `work` runs it. The other modules are views, which `panels` composes into four steps.
"""
