"""The version of wfp."""

VERSION = "0.1.0"
