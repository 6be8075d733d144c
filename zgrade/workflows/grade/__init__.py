"""From what students handed in to marks, by way of the record of the class."""
