"""What all jobs share: how one is defined, its options, its inputs and its result."""
