"""wfp.toml as frozen, validated models. It holds the user's choices; None means "from the data, or else assumed"."""
