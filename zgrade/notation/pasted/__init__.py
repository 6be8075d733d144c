"""What MATLAB, Octave and Python print, rewritten as it would be typed."""
