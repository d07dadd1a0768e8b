"""What people read afterwards: handover lists, timelines, FHIR and plots."""
