"""What a run or a campaign leaves behind: one HTML page that needs no network, and JUnit XML."""
