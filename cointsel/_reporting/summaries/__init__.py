"""From records to tables and sentences, by topic."""
