<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-edf">
    <comment>EDF recording</comment>
    <icon name="eegreview"/>
    <glob pattern="*.edf"/>
  </mime-type>
  <mime-type type="application/x-biosemi-bdf">
    <comment>BDF recording</comment>
    <icon name="eegreview"/>
    <!-- A font format has the same suffix. -->
    <magic priority="60"><match type="string" offset="1" value="BIOSEMI"/></magic>
    <glob pattern="*.bdf"/>
  </mime-type>
</mime-info>
