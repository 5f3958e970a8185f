"""The method of Witten, Paynter, Frank, Gutwin and Nevill-Manning (1999), exactly."""
