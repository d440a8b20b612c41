"""Files: data as providers publish them, and saved results."""
