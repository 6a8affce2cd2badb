"""What a scan shows: which way is up, the leaf, the fold, the facing page and bare paper."""
