; Installs GSHP Designer for one user, without administrator's rights.
; build.py defines VERSION, BUNDLE (the folder to pack), ICON and OUTPUT.

Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma

!include "FileFunc.nsh"
!include "LogicLib.nsh"
!include "MUI2.nsh"

!define NAME "GSHP Designer"
!define WINDOW "$INSTDIR\gshp-designer.exe"
!define CLASSES "Software\Classes"
!define PROJECT_TYPE "GSHPDesigner.Project"
!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\GSHPDesigner"

Name "${NAME}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\${NAME}"
InstallDirRegKey HKCU "${LISTING}" "InstallLocation"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!insertmacro MUI_PAGE_LICENSE "${BUNDLE}\licences\LICENSE.txt"
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"

; Only what is ours, since the user may have chosen a folder that holds other things.
!macro RemoveProgram
    ${If} ${FileExists} "$INSTDIR\_internal\gshp_designer\*.*"
        ClearErrors
        Delete "${WINDOW}"
        Delete "$INSTDIR\gshp.exe"
        ${If} ${Errors}
            MessageBox MB_ICONSTOP "${NAME} is running. Close it, and try again." /SD IDOK
            Abort
        ${EndIf}
        RMDir /r "$INSTDIR\_internal"
        RMDir /r "$INSTDIR\licences"
    ${EndIf}
    RMDir /r "$LOCALAPPDATA\gshp-designer\kernels"
!macroend

Section "Install"
    ${IfNot} ${FileExists} "$INSTDIR\_internal\gshp_designer\*.*"
        ${If} ${FileExists} "$INSTDIR\_internal\*.*"
        ${OrIf} ${FileExists} "$INSTDIR\licences\*.*"
            MessageBox MB_ICONSTOP "That folder holds another program's files. Choose an empty one." /SD IDOK
            Abort
        ${EndIf}
    ${EndIf}
    !insertmacro RemoveProgram
    SetOutPath "$INSTDIR"
    File /r "${BUNDLE}\*"
    WriteUninstaller "$INSTDIR\uninstall.exe"

    SetOutPath "$DOCUMENTS" ; becomes the shortcut's working folder
    CreateShortcut "$SMPROGRAMS\${NAME}.lnk" "${WINDOW}"

    WriteRegStr HKCU "${CLASSES}\.gshp" "" "${PROJECT_TYPE}"
    WriteRegStr HKCU "${CLASSES}\${PROJECT_TYPE}" "" "${NAME} project"
    WriteRegStr HKCU "${CLASSES}\${PROJECT_TYPE}\DefaultIcon" "" "${WINDOW},0"
    WriteRegStr HKCU "${CLASSES}\${PROJECT_TYPE}\shell\open\command" "" '"${WINDOW}" "%1"'
    ${RefreshShellIcons}

    WriteRegStr HKCU "${LISTING}" "DisplayName" "${NAME}"
    WriteRegStr HKCU "${LISTING}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKCU "${LISTING}" "DisplayIcon" "${WINDOW},0"
    WriteRegStr HKCU "${LISTING}" "InstallLocation" "$INSTDIR"
    WriteRegStr HKCU "${LISTING}" "UninstallString" '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${LISTING}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${LISTING}" "NoModify" 1
    WriteRegDWORD HKCU "${LISTING}" "NoRepair" 1
    ${GetSize} "$INSTDIR" "/S=0K" $0 $1 $2
    WriteRegDWORD HKCU "${LISTING}" "EstimatedSize" $0
SectionEnd

Section "Uninstall"
    !insertmacro RemoveProgram
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    RMDir "$LOCALAPPDATA\gshp-designer"
    Delete "$SMPROGRAMS\${NAME}.lnk"

    ReadRegStr $0 HKCU "${CLASSES}\.gshp" ""
    ${If} $0 == "${PROJECT_TYPE}"
        DeleteRegKey HKCU "${CLASSES}\.gshp"
    ${EndIf}
    DeleteRegKey HKCU "${CLASSES}\${PROJECT_TYPE}"
    DeleteRegKey HKCU "${LISTING}"
    ${un.RefreshShellIcons}
SectionEnd
