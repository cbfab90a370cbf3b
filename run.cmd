@echo off
rem run.cmd              set up .venv if needed, then compute every shipped study
rem run.cmd test ...     run the tests; further arguments go to pytest
rem run.cmd ARGS...      dalyflow ARGS...
setlocal DisableDelayedExpansion
set "dalyflow_venv=%~dp0.venv"
set "dalyflow_launch=%~dp0windows\launch.py"

"%dalyflow_venv%\Scripts\python.exe" -c "import pip" >nul 2>&1
if "%errorlevel%"=="0" goto launch

if not defined PYTHON goto search
set dalyflow_python="%PYTHON:"=%"
call :is_recent
if "%errorlevel%"=="0" goto make_venv
:search
set dalyflow_python=python
call :is_recent
if "%errorlevel%"=="0" goto make_venv
set dalyflow_python=py -3
call :is_recent
if "%errorlevel%"=="0" goto make_venv
>&2 echo dalyflow needs Python 3.11 or later. Install it, or name it first: set PYTHON=C:\path\to\python.exe
exit /b 1

:is_recent
%dalyflow_python% -c "import sys; sys.exit(sys.hexversion < 0x030B0000)" >nul 2>&1
exit /b %errorlevel%

:make_venv
%dalyflow_python% -m venv --clear "%dalyflow_venv%"
if not "%errorlevel%"=="0" exit /b 1

:launch
"%dalyflow_venv%\Scripts\python.exe" "%dalyflow_launch%" %*
exit /b %errorlevel%
