<?xml version="1.0"?>
<ruleset name="Keybridge">
    <file>../php</file>
    <file>../woocommerce</file>
    <file>../sample</file>
    <file>../../deploy</file>
    <file>.</file>
    <arg name="extensions" value="php"/>
    <arg value="s"/>

    <!-- The must-use plugin in deploy is in WordPress's own style, so these three rules leave it out. -->
    <rule ref="PSR12">
        <exclude-pattern>*/deploy/*.php</exclude-pattern>
        <!-- Methods are named as in WordPress. -->
        <exclude name="PSR1.Methods.CamelCapsMethodName"/>
    </rule>
    <rule ref="Generic.PHP.RequireStrictTypes">
        <exclude-pattern>*/deploy/*.php</exclude-pattern>
    </rule>
    <rule ref="./Keybridge/Sniffs/Types/DeclaredSniff.php">
        <exclude-pattern>*/deploy/*.php</exclude-pattern>
    </rule>

    <rule ref="Generic.Files.LineLength">
        <properties>
            <property name="lineLimit" value="160"/>
        </properties>
    </rule>
    <rule ref="Generic.PHP.NoSilencedErrors"/>
    <rule ref="Squiz.PHP.Eval"/>
    <rule ref="Squiz.PHP.NonExecutableCode"/>
</ruleset>
