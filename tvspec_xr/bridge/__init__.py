"""From MNE's objects to labelled arrays, and back."""
