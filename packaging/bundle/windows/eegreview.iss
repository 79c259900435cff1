; UNTESTED. An Inno Setup 6 installer for the bundle in dist\eegreview:
;   iscc /DVersion=0.1.0 packaging\bundle\windows\eegreview.iss

[Setup]
AppId=eegreview
AppName=eegreview
AppVersion={#Version}
SourceDir=..\..\..
LicenseFile=LICENSE
DefaultDirName={autopf}\eegreview
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
ChangesAssociations=yes
UninstallDisplayIcon={app}\eegreview.exe
OutputDir=dist
OutputBaseFilename=eegreview-{#Version}-setup

[Files]
Source: "dist\eegreview\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\eegreview"; Filename: "{app}\eegreview.exe"

[Registry]
Root: HKA; Subkey: "Software\Classes\eegreview.recording"; ValueType: string; ValueData: "EEG recording"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\eegreview.recording\DefaultIcon"; ValueType: string; ValueData: "{app}\eegreview.exe,0"
Root: HKA; Subkey: "Software\Classes\eegreview.recording\shell\open\command"; ValueType: string; ValueData: """{app}\eegreview.exe"" ""%1"""
Root: HKA; Subkey: "Software\Classes\.edf\OpenWithProgids"; ValueType: string; ValueName: "eegreview.recording"; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.bdf\OpenWithProgids"; ValueType: string; ValueName: "eegreview.recording"; Flags: uninsdeletevalue
