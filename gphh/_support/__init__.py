"""What every layer uses: errors, validation, stored files, locks and the compile cache."""
