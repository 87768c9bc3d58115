"""One history under two policies.

A `tape` holds what riders wanted, with the `requests` that left no record. A `policy` holds what
the operator decides, and a lever changes it. The `loop` plays one under the other, `scoring`
corrects that by a placebo, and `interval` says how sure a change is. `comparison` takes those in
turn for any lever, on `folds` of days that it was not learned on.
"""
