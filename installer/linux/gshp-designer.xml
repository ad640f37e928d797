<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-gshp-project">
    <comment>GSHP Designer project</comment>
    <sub-class-of type="application/json"/>
    <icon name="gshp-designer"/>
    <glob pattern="*.gshp"/>
  </mime-type>
</mime-info>
