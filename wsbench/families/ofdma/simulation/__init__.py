"""An OFDMA cell over many frames, with profits that follow who has been served."""
