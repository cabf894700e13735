"""Sheets that an operator fills in, for fleets and rounds. One bad row refuses the whole."""
